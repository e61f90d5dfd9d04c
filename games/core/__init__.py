"""What all games share: the contracts that a game folder fulfils, and the adapter to OpenSpiel."""
