"""The parts of whole_documents.py. The tests use them too."""
