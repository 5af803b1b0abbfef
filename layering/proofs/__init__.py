"""Is this a cover, and is this bound true?"""
