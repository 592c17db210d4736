"""Embedding, masks, expectation, decoding and scores. Arrays only."""
