"""Why a fact does not hold: for each rule that could give it, the part of the body that fails."""
