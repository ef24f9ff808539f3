"""The models of Chen, Wang, Wu and Qi (arXiv 2501.05200): a binary and big-M rows for each allowed route."""
