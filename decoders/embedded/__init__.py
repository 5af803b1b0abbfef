"""The generated decoder in C, which decodes one shot at a time."""
