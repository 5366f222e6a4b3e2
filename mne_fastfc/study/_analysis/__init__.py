"""Plain functions of arrays, a table and a model. They open no file, and word and draw nothing."""
