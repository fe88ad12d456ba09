"""The command `app`: a page in the browser, over the same steps as the command `report`."""
