"""What an issuer makes public: its key, its list of revoked seals, and its documents' encrypted pages."""
