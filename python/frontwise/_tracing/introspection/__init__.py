"""All that depends on the interpreter's internals: code objects, frames, cells and opcodes."""
