"""Both directions between this package and OpenSpiel: our policies there, and its algorithms here."""
