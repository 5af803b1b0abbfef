"""The generator of hardware decoders in Verilog, with their test vectors."""
