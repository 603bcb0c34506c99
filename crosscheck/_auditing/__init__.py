"""Audits: someone else's function, command, workbook or printed table, held against the precise layer."""
