"""All SQL. Functions take a connection, and leave the transaction to their caller."""
