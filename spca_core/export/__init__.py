"""What people take away: tables, figures, the report, settings, links and a script."""
