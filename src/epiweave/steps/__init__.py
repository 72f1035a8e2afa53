"""What each rule does, as a plain function: `step(study, inputs, outputs)`.

`inputs` and `outputs` are layouts that hold the files which the rule names, and no others. A step
for one window also takes its number, from 1; where that may be left out, it is the latest. A step
returns the lines for its log.
"""
