"""A seal's cells against those that were issued: wear, and the verdict."""
