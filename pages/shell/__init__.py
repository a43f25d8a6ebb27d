"""What every page shares: navigation, the sidebar, the session and its caches."""
