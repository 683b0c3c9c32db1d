"""Where facts come from. Each reader is a `Source`, and `formats` lists the file formats."""
