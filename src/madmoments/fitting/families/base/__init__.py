"""The kinds of family. Their abstract methods say what a new family must give.

    StandardForm                    the formulas of the standardised variable Z
      ScipyForm                     takes those formulas from scipy
      Family                        ties Z to scipy's parameters and to the data X
        FixedShapeFamily            Z has one known distribution
          LocationScaleFamily       X = loc + scale·Z (a ScipyForm)
          LogFamily                 X = loc + scale·exp(spread·Z)
        ShapeFamily                 X = loc + scale·Z, and Z has a shape that is estimated
          BoxCoxFamily              Z = (exp(ξY) − 1)/ξ, as in the extreme-value families
            DeclaredBoxCoxFamily    an entry of the table of distributions names Y
          ScipyShapeFamily          any scipy family with one free shape (a ScipyForm)

A class that combines a form with a kind lists the form first, so that the form's formulas win.
"""
