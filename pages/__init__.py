"""The dashboard: one script a page, and the only code that draws with Streamlit."""
