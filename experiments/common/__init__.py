"""What the commands share: parsing, failing, tables, pages and match records."""
