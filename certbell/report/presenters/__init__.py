"""What a theorem says, in words: a class for each kind of theorem. Sentences import no numpy."""
