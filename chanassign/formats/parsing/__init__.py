"""What every network reader shares: decoding, header names, values, and the clean-up."""
