"""Theses and papers: finds their systems and statements, and yields ordinary models and claims."""

from .verdicts import check_document, document_claims, document_model

__all__ = ["check_document", "document_claims", "document_model"]
