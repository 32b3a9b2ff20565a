"""The pipe graph, its steady solution and its sizing."""
