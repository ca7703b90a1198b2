"""Arguments in, calls out. Scientific libraries load only once a command needs them."""
