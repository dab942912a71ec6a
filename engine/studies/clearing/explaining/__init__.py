"""Why a clearing result has a price, a unit on or off, or a journey."""
