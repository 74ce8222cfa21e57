include editors/editors.mk
