"""Forms, charts and tables that the tabs share."""
