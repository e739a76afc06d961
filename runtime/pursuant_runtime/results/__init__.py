"""What a check gives back: findings and reports, and their store on disk once there are many."""
