"""A class: the students' way in, and the tabs of the teacher's board."""
