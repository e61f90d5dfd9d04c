"""Series of matches with language models, which cost money and so are never played twice."""
