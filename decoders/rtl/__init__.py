"""What a hardware decoder is built from and tested against."""
