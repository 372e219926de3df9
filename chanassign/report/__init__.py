"""Plans and experiments as text, pictures and a web page."""
