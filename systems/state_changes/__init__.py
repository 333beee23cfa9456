"""Changes of state that several systems cause. Each has one function, which they all call."""
