"""The modules that lessons saved from version 0.2 import, such as `answers.sir`.

Each maps that version's exercise numbers to today's judges, and holds the judges that no lesson
of today uses. So a judge's name and its question never change.
"""
