"""Message models, message codes and packets."""
