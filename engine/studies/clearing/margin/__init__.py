"""What moves when a little load is added to a solved market.

Near a solution only the limits that it has reached matter, and every cost is a straight line. So the cheapest way to
supply one more MWh is a small linear program in the changes alone. It is made from the case and the result tables,
with no model and no duals, so it can be made of any result. Its cost must then equal the price, which checks it.
"""
