"""One Processing algorithm a file: parameters in, one call, layers out."""
