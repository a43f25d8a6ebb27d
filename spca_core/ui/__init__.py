"""The Streamlit interface. Nothing outside this package and the pages imports Streamlit."""
