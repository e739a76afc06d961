"""Apply amendments: `order` schedules them, `apply` makes a version of each stage."""
