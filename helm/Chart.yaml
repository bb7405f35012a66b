apiVersion: v2
name: dxdecision
description: Decision support and assay monitoring for FHIR lab results
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.25.0-0"
