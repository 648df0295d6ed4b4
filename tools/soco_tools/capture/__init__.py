"""Reading recordings: any known form into frames, their values and times, and our own captures."""
