"""Looks for proofs. A fault here can lose a proof, but the kernel accepts no wrong one."""
