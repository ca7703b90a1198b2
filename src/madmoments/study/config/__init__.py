"""The first step of a study: from a YAML file to the records of `study.design`.

`read_config`, in `unroll`, is the way in. It works in three stages:

1. `yaml_file` parses the text, and remembers the line of every key.
2. `keys` declares the keys that a config may have, and checks their types with `fields`.
3. `distributions`, `scenarios`, `methods`, `comparisons` and `views` check what the values mean,
   and expand each list of values (a "sweep") into one record for each value.

For the arguments of `simulate`, `python_values` takes the place of the first stage.

A fault at any stage becomes one line that names the file, the line, the key and the fix.
"""
