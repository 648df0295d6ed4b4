"""One description of the circuit, from which every list, table and drawing is made."""
