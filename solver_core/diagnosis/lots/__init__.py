"""What single lots are for, and what their rules come to."""
