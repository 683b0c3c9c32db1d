"""Follows owl:imports to local files, through catalogs and folders. Nothing is fetched."""
