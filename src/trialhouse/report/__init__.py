"""The HTML report: facts from the database, figures from facts, and the page."""
