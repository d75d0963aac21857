"""What `gr_jscc tx` and `gr_jscc rx` are made of."""
