<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-soapfilm">
    <comment>Soapfilm document</comment>
    <sub-class-of type="application/json"/>
    <icon name="soapfilm"/>
    <glob pattern="*.soapfilm"/>
  </mime-type>
</mime-info>
