"""The engines that decode batches of syndromes, behind one protocol."""
