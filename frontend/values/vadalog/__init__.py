"""Those of Vadalog's functions that no function of `.wlog` can stand for."""
