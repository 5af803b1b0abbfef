"""The best circuit for a code: gate schedules are raced by decoding them."""
