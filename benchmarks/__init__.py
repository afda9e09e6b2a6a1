"""Speed, memory and accuracy, each against a peer or a target in the same run."""
