"""From a planner's tables to a model, in three steps of questions."""
