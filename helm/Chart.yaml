apiVersion: v2
name: dxdecision
description: Decision support and assay monitoring for FHIR lab results
type: application
version: 0.2.0
appVersion: "0.2.0"
kubeVersion: ">=1.25.0-0"
