"""The terms that goals and proofs are made of. They share nothing with the encoder's."""
